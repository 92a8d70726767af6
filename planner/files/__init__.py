"""What users hand in and take away: areas, tables, scenario files, saved work and exports."""
