"""What a rule author does with rules: check, test, compare, score, calibrate and sweep."""
