"""What an assessment found: its history, incidents and standings, stored or replayed."""
