"""Tells people and other programs what the logger sees: by mail or chat, and over MQTT."""
