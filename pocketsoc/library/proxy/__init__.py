"""An HTTP proxy that scrubs requests to a model API and restores its replies. It needs the proxy extra."""
