"""The paper's method in plain NumPy: double precision, explicit mirror images and full complex FFTs.

It shares no numerical code with the package, which the tests check against it.
"""

import numpy as np
from numpy.fft import fft2, ifft2
from scipy import ndimage


def mirrored(image):
    return np.pad(image, [(0, side) for side in image.shape], mode="symmetric")


def spectrum(kernel, shape):
    padded = np.zeros(shape)
    padded[: kernel.shape[0], : kernel.shape[1]] = kernel
    return fft2(np.roll(padded, [-(side // 2) for side in kernel.shape], (0, 1)))


def laplacian(shape):
    return spectrum(np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]]), shape).real


def gradient(u):
    return np.array([np.diff(u, axis=0, append=u[-1:]), np.diff(u, axis=1, append=u[:, -1:])])


def divergence(p):
    return np.diff(p[0], axis=0, prepend=0) + np.diff(p[1], axis=1, prepend=0)


def edge_weight(f, beta=0.05, sigma=1):
    smooth = ndimage.gaussian_filter(np.pad(f.astype(float), 8, mode="edge"), sigma)
    return 1 / np.sqrt(1 + sum(part[8:-8, 8:-8] ** 2 for part in np.gradient(smooth)) / beta**2)


def flow(f, z, dt=0.02, inner=8):
    u, alpha, p = f.astype(float), edge_weight(f), np.zeros((2, *f.shape))
    corner = np.s_[: len(z), : len(z)]
    for step in range(200):
        tau = dt * 1.1 ** (step * dt)
        for _ in range(inner):
            p += 0.24 / tau * gradient(u + tau * divergence(p))
            p /= np.maximum(1, np.sqrt(p[0] ** 2 + p[1] ** 2) / alpha)
        following = u + tau * divergence(p)
        if np.linalg.norm(following[corner] - z) >= np.linalg.norm(u[corner] - z):
            break
        u = following
    return u


def regularised_kernel(seen, z, lambda1):
    zhat, uhat = (fft2(mirrored(part) / mirrored(part).sum()) for part in (z, seen))
    phi = ifft2(lambda1 * zhat.conj() * uhat / (laplacian(zhat.shape) + lambda1 * abs(zhat) ** 2)).real
    reach = (len(z) - 1) // 2
    return np.roll(phi, (reach, reach), (0, 1))[: 2 * reach + 1, : 2 * reach + 1]


def best_size(phi, seen, z):
    zhat, centre, options = fft2(mirrored(z)), len(phi) // 2, []
    for reach in range(centre + 1):
        kernel = phi[centre - reach : centre + reach + 1, centre - reach : centre + reach + 1]
        kernel = kernel / kernel.sum()
        residual = ifft2(spectrum(kernel, zhat.shape) * zhat).real[: len(z), : len(z)] - seen
        options.append(((residual**2).sum(), kernel, residual.var()))
    return min(options, key=lambda option: option[0])[1:]


def deconvolve(image, kernel, lambda2, penalty=100, iterations=2):
    f = mirrored(image.astype(float))
    k = spectrum(kernel, f.shape)
    fidelity, system = lambda2 * k.conj() * fft2(f), lambda2 * abs(k) ** 2 + penalty * laplacian(f.shape)
    d, b = np.zeros((2, 2, *f.shape))
    for _ in range(iterations):
        pull = sum(np.roll((d - b)[axis], 1, axis) - (d - b)[axis] for axis in (0, 1))
        u = ifft2((fidelity + penalty * fft2(pull)) / system).real
        slopes = np.array([np.roll(u, -1, axis) - u for axis in (0, 1)])
        d = np.sign(slopes + b) * np.maximum(abs(slopes + b) - 1 / penalty, 0)
        b = b + slopes - d
    return u[: len(image), : len(image)]


def best_threshold(seen, z):
    return min(np.linspace(seen.min(), seen.max(), 100), key=lambda value: (((seen > value) - z) ** 2).sum())


def fpsf(f, patterns, lambda1=1e4):
    pitch = len(f) // patterns.side
    z = patterns.corner(pitch).astype(float)
    corner = np.s_[: len(z), : len(z)]
    u1 = flow(f, z)
    u1 = (u1 - u1[corner].mean()) * z.std() / u1[corner].std() + z.mean()
    kernel, variance = best_size(regularised_kernel(u1[corner], z, lambda1), u1[corner], z)
    u2 = deconvolve(u1, kernel, 1 / variance)
    required = np.kron(patterns.modules, np.ones((pitch, pitch)))
    return np.where(required, required > 0, u2 > best_threshold(u2[corner], z)).astype(float)
