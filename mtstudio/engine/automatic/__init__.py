"""The hands-off choices: scales, screening, a robust fit, and the settings that follow."""
