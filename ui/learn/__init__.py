"""The Learn menu: lessons, playback and the glossary."""
