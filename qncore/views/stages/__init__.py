"""Inside a step: one module for each of its four stages, each giving panels and worked numbers for every k."""
