"""Pictures of the robot: stills, video and the live window. Nothing here touches the physics."""
