"""The hands-off choices: the scales that suit an event, and the settings that follow."""
