"""Code that two or more functions need, in folders that import only from the layers below them."""
