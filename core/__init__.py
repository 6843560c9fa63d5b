"""What every layer uses: errors, hours, options, YAML, safe writes and sentences for people."""
