"""All that exists only to imitate MTINV: its commands, scratch files, tables, plots and SQL."""
