"""Tables 6 to 9 of Okada (1992), BSSA 82, 1018-1040, at one corner of a rectangular fault.

The paper splits the field in three: A is that of an infinite medium, B deforms the free surface,
and C is multiplied by depth. Each function adds its part to `f`, whose rows are the displacement
and its derivatives by x, y and z (one table each), and whose columns are the paper's f₁, f₂, f₃.
`slip` is the strike slip, dip slip and opening, with the corner's sign in Chinnery's sum.

Names follow the paper: xi, eta, and yt, dt, ct for ỹ, d̃, c̃. Its E, F, G, H, P and Q end in y,
and their primed forms in z. `s` and `c` are the sine and cosine of the dip.
"""

import math
from typing import NamedTuple

from numba import njit

from zencho.core.arrays import FloatArray

Triple = tuple[float, float, float]


class Corner(NamedTuple):
    """The quantities that the three parts share."""

    xi: float
    eta: float
    q: float
    s: float
    c: float
    r: float
    yt: float
    dt: float
    theta: float
    log_xi: float
    log_eta: float
    x11: float
    x32: float
    y11: float
    y32: float


@njit(cache=True, error_model="numpy")
def _along_edge(along: float, across_squared: float, r: float) -> Triple:
    """ln(R + ξ), X₁₁ and X₃₂, or the same for η. On an edge's extension, the paper's limits."""
    if along < 0 and across_squared == 0:
        return -math.log(r - along), 0.0, 0.0
    # Behind the corner R + ξ is the difference of two nearly equal numbers; this form is not.
    total = across_squared / (r - along) if along < 0 else r + along
    first = 1 / (r * total)
    return math.log(total), first, (r + total) * first * first / r


@njit(cache=True, error_model="numpy")
def corner(xi: float, eta: float, q: float, s: float, c: float) -> Corner:
    r = math.sqrt(xi * xi + eta * eta + q * q)
    theta = math.atan(xi * eta / (q * r)) if q else 0.0
    log_xi, x11, x32 = _along_edge(xi, eta * eta + q * q, r)
    log_eta, y11, y32 = _along_edge(eta, xi * xi + q * q, r)
    yt, dt = eta * c + q * s, eta * s - q * c
    return Corner(xi, eta, q, s, c, r, yt, dt, theta, log_xi, log_eta, x11, x32, y11, y32)


@njit(cache=True)
def _add(f: FloatArray, row: int, slip: float, f1: float, f2: float, f3: float) -> None:
    f[row, 0] += slip * f1
    f[row, 1] += slip * f2
    f[row, 2] += slip * f3


@njit(cache=True, error_model="numpy")
def _slopes(k: Corner, s: float, c: float, yt: float, dt: float) -> tuple[float, ...]:
    """E, F, G and H. Called with (cos, −sin, −d̃, ỹ), it gives their primed forms."""
    r3 = k.r * k.r * k.r
    return (
        s / k.r - yt * k.q / r3,
        dt / r3 + k.xi * k.xi * k.y32 * s,
        2 * k.x11 * s - yt * k.q * k.x32,
        dt * k.q * k.x32 + k.xi * k.q * k.y32 * s,
    )


# fmt: off
@njit(cache=True, error_model="numpy")
def add_part_a(f: FloatArray, k: Corner, slip: Triple, alpha: float) -> None:
    xi, eta, q, s, c, r, yt, dt, theta, log_xi, log_eta, x11, _, y11, y32 = k
    a, b = (1 - alpha) / 2, alpha / 2
    ir, xy, qx, qy = 1 / r, xi * y11, q * x11, q * y11
    qr3 = q * ir * ir * ir
    ey, fy, gy, hy = _slopes(k, s, c, yt, dt)
    ez, fz, gz, hz = _slopes(k, c, -s, -dt, yt)
    u = slip[0]
    if u != 0:
        _add(f, 0, u, theta / 2 + b * xi * qy, b * q * ir, a * log_eta - b * q * qy)
        _add(f, 1, u, -a * qy - b * xi * xi * q * y32, -b * xi * qr3, a * xy + b * xi * q * q * y32)
        _add(f, 2, u, a * xy * s + dt / 2 * x11 + b * xi * fy, b * ey,
             a * (c * ir + qy * s) - b * q * fy)
        _add(f, 3, u, a * xy * c + yt / 2 * x11 + b * xi * fz, b * ez,
             -a * (s * ir - qy * c) - b * q * fz)
    u = slip[1]
    if u != 0:
        _add(f, 0, u, b * q * ir, theta / 2 + b * eta * qx, a * log_xi - b * q * qx)
        _add(f, 1, u, -b * xi * qr3, -qy / 2 - b * eta * qr3, a * ir + b * q * qr3)
        _add(f, 2, u, b * ey, a * dt * x11 + xy / 2 * s + b * eta * gy, a * yt * x11 - b * q * gy)
        _add(f, 3, u, b * ez, a * yt * x11 + xy / 2 * c + b * eta * gz, -a * dt * x11 - b * q * gz)
    u = slip[2]
    if u != 0:
        _add(f, 0, u, -a * log_eta - b * q * qy, -a * log_xi - b * q * qx,
             theta / 2 - b * (eta * qx + xi * qy))
        _add(f, 1, u, -a * xy + b * xi * q * q * y32, -a * ir + b * q * qr3,
             -a * qy - b * q * q * q * y32)
        _add(f, 2, u, -a * (c * ir + qy * s) - b * q * fy, -a * yt * x11 - b * q * gy,
             a * (dt * x11 + xy * s) + b * q * hy)
        _add(f, 3, u, a * (s * ir - qy * c) - b * q * fz, a * dt * x11 - b * q * gz,
             a * (yt * x11 + xy * c) + b * q * hz)


@njit(cache=True, error_model="numpy")
def add_part_b(f: FloatArray, k: Corner, slip: Triple, alpha: float) -> None:
    xi, eta, q, s, c, r, yt, dt, theta, _, log_eta, x11, _, y11, y32 = k
    ir, xy, qx, qy = 1 / r, xi * y11, q * x11, q * y11
    qr3, ird, log_rd = q * ir * ir * ir, 1 / (r + dt), math.log(r + dt)
    d11 = ir * ird
    j2, j5 = xi * yt * ird * d11, -(dt + yt * yt * ird) * d11
    if c:
        x = math.sqrt(xi * xi + q * q)
        rise = eta * (x + q * c) + x * (r + x) * s
        i4 = (xi * ird * s * c + 2 * math.atan(rise / (xi * (r + x) * c))) / (c * c) if xi else 0.0
        i3 = (yt * c * ird - log_eta + s * log_rd) / (c * c)
        k1, k3 = xi * (d11 - y11 * s) / c, (qy - yt * d11) / c
        j3, j6 = (k1 - j2 * s) / c, (k3 - j5 * s) / c
    else:
        i3, i4 = (eta * ird + yt * q * ird * ird - log_eta) / 2, xi * yt * ird * ird / 2
        k1, k3 = xi * q * ird * d11, s * ird * (xi * xi * d11 - 1)
        j3, j6 = -xi * ird * ird * (q * q * d11 - 0.5), -yt * ird * ird * (xi * xi * d11 - 0.5)
    i1, i2 = -xi * ird * c - i4 * s, log_rd + i3 * s
    j1, j4 = j5 * c - j6 * s, -xy - j2 * c + j3 * s
    k2, k4 = ir + k3 * s, xy * c - k1 * s
    ey, fy, gy, hy = _slopes(k, s, c, yt, dt)
    ez, fz, gz, hz = _slopes(k, c, -s, -dt, yt)
    u = slip[0]
    if u != 0:
        a = (1 - alpha) / alpha * s
        _add(f, 0, u, -xi * qy - theta - a * i1, -q * ir + a * yt * ird, q * qy - a * i2)
        _add(f, 1, u, xi * xi * q * y32 - a * j1, xi * qr3 - a * j2, -xi * q * q * y32 - a * j3)
        _add(f, 2, u, -xi * fy - dt * x11 + a * (xy + j4), -ey + a * (ir + j5),
             q * fy - a * (qy - j6))
        _add(f, 3, u, -xi * fz - yt * x11 + a * k1, -ez + a * yt * d11, q * fz + a * k2)
    u = slip[1]
    if u != 0:
        a = (1 - alpha) / alpha * s * c
        _add(f, 0, u, -q * ir + a * i3, -eta * qx - theta - a * xi * ird, q * qx + a * i4)
        _add(f, 1, u, xi * qr3 + a * j4, eta * qr3 + qy + a * j5, -q * qr3 + a * j6)
        _add(f, 2, u, -ey + a * j1, -eta * gy - xy * s + a * j2, q * gy + a * j3)
        _add(f, 3, u, -ez - a * k3, -eta * gz - xy * c - a * xi * d11, q * gz - a * k4)
    u = slip[2]
    if u != 0:
        a = (1 - alpha) / alpha * s * s
        _add(f, 0, u, q * qy - a * i3, q * qx + a * xi * ird, eta * qx + xi * qy - theta - a * i4)
        _add(f, 1, u, -xi * q * q * y32 - a * j4, -q * qr3 - a * j5, q * q * q * y32 - a * j6)
        _add(f, 2, u, q * fy - a * j1, q * gy - a * j2, -q * hy - a * j3)
        _add(f, 3, u, q * fz + a * k3, q * gz + a * xi * d11, -q * hz + a * k4)


@njit(cache=True, error_model="numpy")
def add_part_c(f: FloatArray, k: Corner, slip: Triple, alpha: float, z: float) -> None:
    xi, eta, q, s, c, r, yt, dt, _, _, _, x11, x32, y11, y32 = k
    a, b = 1 - alpha, alpha
    ir, xy, qy, ct, h = 1 / r, xi * y11, q * y11, dt + z, q * c - z
    ir3 = ir * ir * ir
    ir5 = ir3 * ir * ir
    x53 = (8 * r * r + 9 * r * xi + 3 * xi * xi) * x11 * x11 * x11 * ir * ir
    y53 = (8 * r * r + 9 * r * eta + 3 * eta * eta) * y11 * y11 * y11 * ir * ir
    z32, z53 = s * ir3 - h * y32, 3 * s * ir5 - h * y53
    y0, z0 = y11 - xi * xi * y32, z32 - xi * xi * z53
    py, pz, zs = c * ir3 + q * y32 * s, s * ir3 - q * y32 * c, z * y32 + z32 + z0
    big_qy, big_qz = 3 * ct * dt * ir5 - zs * s, 3 * ct * yt * ir5 - zs * c + q * y32
    # Groups that the tables repeat.
    cq, cd, yy = 3 * ct * q * ir5, (ct + dt) * ir3, yt * ir3 - y0 * c
    m0, m1 = ct * (x11 - q * q * x32), ct * ir3 - q * cq
    my = ct * ((yt + 2 * q * s) * x32 - yt * q * q * x53)
    mz = ct * ((dt - 2 * q * c) * x32 - dt * q * q * x53)
    ny = ct * ((dt + 2 * q * c) * x32 - yt * eta * q * x53)
    nz = ct * ((yt - 2 * q * s) * x32 + dt * eta * q * x53)
    u = slip[0]
    if u != 0:
        _add(f, 0, u, a * xy * c - b * xi * q * z32, a * (c * ir + 2 * qy * s) - b * ct * q * ir3,
             a * qy * c - b * (ct * eta * ir3 - z * y11 + xi * xi * z32))
        _add(f, 1, u, a * y0 * c - b * q * z0, -a * xi * (c * ir3 + 2 * q * y32 * s) + b * xi * cq,
             -a * xi * q * y32 * c + b * xi * (3 * ct * eta * ir5 - zs))
        _add(f, 2, u, -a * xi * py * c - b * xi * big_qy,
             2 * a * (dt * ir3 - y0 * s) * s - yt * ir3 * c - b * (cd * s - eta * ir3 - yt * cq),
             -a * q * ir3 + yy * s + b * (cd * c + dt * cq - (y0 * c + q * z0) * s))
        _add(f, 3, u, a * xi * pz * c - b * xi * big_qz,
             2 * a * yy * s + dt * ir3 * c - b * (cd * c + dt * cq),
             yy * c - b * (cd * s - yt * cq - y0 * s * s + q * z0 * c))
    u = slip[1]
    if u != 0:
        _add(f, 0, u, a * c * ir - qy * s - b * ct * q * ir3, a * yt * x11 - b * ct * eta * q * x32,
             -dt * x11 - xy * s - b * m0)
        _add(f, 1, u, -a * xi * ir3 * c + xi * q * y32 * s + b * xi * cq,
             -a * yt * ir3 + b * eta * cq, dt * ir3 - y0 * s + b * m1)
        _add(f, 2, u, -a * eta * ir3 + y0 * s * s - b * (cd * s - yt * cq),
             a * (x11 - yt * yt * x32) - b * ny, xi * py * s + yt * dt * x32 + b * my)
        _add(f, 3, u, -q * ir3 + y0 * s * c - b * (cd * c + dt * cq), a * yt * dt * x32 - b * nz,
             -xi * pz * s + x11 - dt * dt * x32 - b * mz)
    u = slip[2]
    if u != 0:
        _add(f, 0, u, -a * (s * ir + qy * c) - b * (z * y11 - q * q * z32),
             2 * a * xy * s + dt * x11 - b * m0,
             a * (yt * x11 + xy * c) + b * q * (ct * eta * x32 + xi * z32))
        _add(f, 1, u, xi * (a * ir3 * s + q * y32 * c + b * (3 * ct * eta * ir5 - 2 * z32 - z0)),
             2 * a * y0 * s - dt * ir3 + b * m1, -a * yy - b * (eta * cq - q * z0))
        _add(f, 2, u, a * (q * ir3 + y0 * s * c) + b * (z * ir3 * c + dt * cq - q * z0 * s),
             -2 * a * xi * py * s - yt * dt * x32 + b * my,
             -a * (xi * py * c - x11 + yt * yt * x32) + b * (ny + xi * big_qy))
        _add(f, 3, u,
             -eta * ir3 + y0 * c * c - b * (z * ir3 * s - yt * cq - y0 * s * s + q * z0 * c),
             2 * a * xi * pz * s - x11 + dt * dt * x32 - b * mz,
             a * (xi * pz * c + yt * dt * x32) + b * (nz + xi * big_qz))
# fmt: on
