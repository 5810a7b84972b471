"""What a design can do beside inference. Each member has a default, so none needs to be defined."""
