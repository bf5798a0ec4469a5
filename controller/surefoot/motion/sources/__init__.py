"""The library's motion sources: keyframes, paths and footsteps that are planned ahead, and walking that is not."""
