"""Looking after the record: backups, upgrades, verification and the audit trail."""
