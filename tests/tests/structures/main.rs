//! Holds every labeling scheme and index structure to a naive walk of the tree.

mod intervals;
mod joins;
mod labels;
mod laws;
mod limits;
mod model;
mod positions;
mod twigs;
mod values;

use twigdex_labeling::{Bird, BirdOptions, Dewey, ExtendedDewey, Interval, OrdPath, PreLevel};
use twigdex_proxy::{Form, ProxyIndex};
use twigdex_ritree::RiTree;

/// Each line names a structure, its type, how to build it, and the functions of `laws` that it must obey. Each law runs
/// on the structure as it is read back from its bytes. Every structure must also withstand damage to those bytes.
macro_rules! structures {
    ($($name:ident: $type:ident = $build:expr => $($law:ident),+;)+) => {$(
        mod $name {
            use super::*;

            fn bytes(model: &model::Model) -> Vec<u8> {
                ($build)(model).unwrap().to_bytes()
            }

            $(#[test]
            fn $law() {
                model::check(96, laws::cases(), |case| {
                    let shifted = [&[0], &bytes(&case.model)[..]].concat();
                    laws::$law(&case, $type::from_bytes(&shifted[1..]).unwrap());
                });
            })+

            #[test]
            fn damage() {
                laws::damage(bytes, |bytes| $type::from_bytes(bytes).map(|index| laws::try_every_step(&index)));
            }
        }
    )+};
}

fn bird(options: BirdOptions) -> impl Fn(&model::Model) -> twigdex_labeling::Result<Bird<'static>> {
    move |model| Bird::build_with(model, options)
}

fn proxy(form: Form) -> impl Fn(&model::Model) -> twigdex_labeling::Result<ProxyIndex<'static>> {
    move |model| ProxyIndex::build_with(model, form)
}

structures! {
    interval: Interval = Interval::build => steps, decides;
    prelevel: PreLevel = PreLevel::build => steps, decides, reconstructs;
    dewey: Dewey = Dewey::build => steps, decides, reconstructs;
    extended_dewey: ExtendedDewey = ExtendedDewey::build => steps, decides, reconstructs;
    ordpath: OrdPath = OrdPath::build => steps, decides, reconstructs, inserts_anywhere;
    bird_siblings: Bird = Bird::build => steps, decides, reconstructs;
    bird_cousins: Bird = bird(BirdOptions::default().balance(2)) => steps, decides, reconstructs;
    bird_levels: Bird = bird(BirdOptions::default().balance(u32::MAX)) => steps, decides, reconstructs;
    bird_spare: Bird = bird(BirdOptions::default().spare(2)) => steps, decides, reconstructs, appends_twice;
    ritree: RiTree = RiTree::build => steps;
    ancestor_descendant: ProxyIndex = proxy(Form::AncestorDescendant) => steps;
    ancestor_leaf: ProxyIndex = proxy(Form::AncestorLeaf) => steps;
    proxy_1: ProxyIndex = proxy(Form::Proxy(1)) => steps;
    proxy_2: ProxyIndex = ProxyIndex::build => steps;
    proxy_5: ProxyIndex = proxy(Form::Proxy(5)) => steps;
}
