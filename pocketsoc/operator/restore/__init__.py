"""Reconciles tables that were restored from a backup with those that they replace. It decrypts nothing."""
