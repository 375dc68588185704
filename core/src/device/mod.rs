//! Re-planning on a device: a bundle and the present state in, this year's actions out.
