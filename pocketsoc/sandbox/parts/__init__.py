"""Each module deploys one function, or one group of routes, into the sandbox."""
