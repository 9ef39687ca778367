"""The live page. It knows a study only through `lifeways.Exploration`."""
