from exalift.core.plan import Plugin

PLUGINS: list[Plugin] = []
