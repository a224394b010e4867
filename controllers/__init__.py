"""The built-in controllers. They use only the core's public names, as anyone's would."""
