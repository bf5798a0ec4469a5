"""From a tick's answer to what the motors are sent."""
