#!/bin/sh
cd "$LAMBDA_TASK_ROOT" && exec python3 -m functions.pii_gateway.stream.server
