"""What a slope is made of: materials, water, loads, the section and slip surfaces."""
