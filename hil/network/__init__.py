"""A simulated W5500 and its network. They judge the driver, so they share nothing with it."""
