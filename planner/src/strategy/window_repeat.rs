//! `window-repeat`: each entry of the partial state is written once for each of its windows.

use super::{Offer, WindowQuestion};

pub(super) fn offer(window: &WindowQuestion) -> Offer<f64> {
    Ok(window.entries * window.overlap.max(1.0) * window.costs.window)
}
