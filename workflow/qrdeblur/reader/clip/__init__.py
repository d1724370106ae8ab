"""The frames of one scene, from a clip, a burst or a camera: each distinct code is read once."""
