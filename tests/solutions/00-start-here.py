# %% power
g = 9.81  # m/s²
power = given.m * g * given.v  # W
lab.answer("power", power)

# %% drum_speed
lab.hint("drum_speed")
drum_speed = given.v / given.r  # rad/s
lab.answer("drum_speed", drum_speed)

# %% drum_torque
drum_torque = power / drum_speed  # N·m
lab.answer("drum_torque", drum_torque)

# %% conclusions
conclusions = (
    """A drum twice as large turns half as fast against twice the torque, so the power is the same."""
)
lab.answer("conclusions", conclusions)
