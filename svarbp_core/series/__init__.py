"""From files to a dated table of series: reading, calendars and transformations."""
