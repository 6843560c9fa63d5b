"""The words of the messages that people are sent."""
