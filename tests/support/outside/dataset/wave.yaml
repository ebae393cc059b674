_target_: outside_data.load
shift: 0.0
name: wave
