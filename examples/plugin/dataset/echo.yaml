_target_: echo_data.load
delay: 0.5
