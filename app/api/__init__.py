"""The calls behind the commands, which `hullcrack` exports."""
