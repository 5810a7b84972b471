"""What each kind of component must provide, and what it gets from its base class."""
