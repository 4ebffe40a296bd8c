"""The frames, the routes between them, and the public functions built on those routes."""
