//! `window-roll`: each entry enters the sliding totals once and leaves them once.

use super::{Offer, WindowQuestion};

pub(super) fn offer(window: &WindowQuestion) -> Offer<f64> {
    Ok(((window.entries + window.extremes) * 3.0 + window.results / 4.0) * window.costs.window)
}
