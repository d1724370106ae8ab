"""Long blur, under which a code's outline cannot be seen. In linear light, the model is

    picture = blur(modules drawn through a warp + surround + flaws) + noise.

The *surround* is whatever lies beside the symbol, which a long blur carries far into it, and the lighting under it.
The *flaws* are all that the drawing lacks. They count as noise in the sharp scene, and so are blurred too.
The blur is a `Kernel`, the same everywhere, or the camera's `Path`, which a small kernel follows.

One loop finds them all. It *estimates* the blur from the picture's texture (`spectrum`, `echoes`), *deconvolves* the
place (`scene`), *outlines* the code in the result (`outline`), and *fits* the model (`fit`), whose blur is the next
estimate. `search/deblurring.py` takes those steps.
"""
