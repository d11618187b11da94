"""Takes a deployment from empty accounts to the first sign-in, by driving the CDK command line."""
