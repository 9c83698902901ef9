"""The engine that turns starts into answers, by solving local specs inside the real one."""
