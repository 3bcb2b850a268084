"""The tidy method: a genetic algorithm whose genome is the drawing, and not the single positions.

A scheme divides a room into wings, runs or rings. A pattern gives each of them its spacings. Every child is therefore
even by construction. `breeding` is the search, and `schemes` says which schemes suit a room.
"""
