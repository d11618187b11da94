"""Helpers for DynamoDB, SQS and Lambda."""
