"""Finding the critical surface: generators, optimisers, and the strategies that combine them."""
