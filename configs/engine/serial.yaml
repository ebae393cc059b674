# One run after another, in the command's own process.
kind: serial
