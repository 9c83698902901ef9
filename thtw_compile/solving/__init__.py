"""From a problem to a proven answer: `run` starts the engines of a `portfolio`, which fill one `store`."""
