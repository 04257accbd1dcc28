//! Reads a crate's sources: what each module defines, what it imports, and the paths that its code names.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ExprLit, Item, ItemMod, Lit, Meta, UseTree};

pub type Segments = Vec<String>;

/// Modules are known by their places in a list, in which the crate's root is the first.
#[derive(Default)]
pub struct Module {
    pub file: PathBuf,
    pub parent: usize,
    pub children: Vec<(String, usize)>,
    pub defined: BTreeSet<String>,
    /// The macros that it defines, and puts at the crate's root.
    pub exported: BTreeSet<String>,
    /// Each under the name that it gets here.
    pub imports: Vec<(String, Segments)>,
    pub globs: Vec<Segments>,
    pub named: BTreeSet<Segments>,
}

/// Code under `#[cfg(test)]` is left out: a test may use anything.
pub fn read(root: &Path) -> Vec<Module> {
    let mut modules = vec![Module { file: root.to_owned(), ..Module::default() }];
    Reader { modules: &mut modules, at: 0, folder: root.parent().unwrap().to_owned() }.items(&parse(root));
    modules
}

fn parse(file: &Path) -> Vec<Item> {
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{}: {error}", file.display()));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{}: {error}", file.display())).items
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        matches!(&attribute.meta, Meta::List(list) if list.path.is_ident("cfg") && list.tokens.to_string() == "test")
    })
}

/// The name that an item defines, and its attributes.
fn heading(item: &Item) -> (Option<&syn::Ident>, &[Attribute]) {
    match item {
        Item::Const(item) => (Some(&item.ident), &item.attrs),
        Item::Enum(item) => (Some(&item.ident), &item.attrs),
        Item::Fn(item) => (Some(&item.sig.ident), &item.attrs),
        Item::Macro(item) => (item.ident.as_ref(), &item.attrs),
        Item::Static(item) => (Some(&item.ident), &item.attrs),
        Item::Struct(item) => (Some(&item.ident), &item.attrs),
        Item::Trait(item) => (Some(&item.ident), &item.attrs),
        Item::Type(item) => (Some(&item.ident), &item.attrs),
        Item::Union(item) => (Some(&item.ident), &item.attrs),
        Item::Impl(item) => (None, &item.attrs),
        Item::Mod(item) => (None, &item.attrs),
        Item::Use(item) => (None, &item.attrs),
        _ => (None, &[]),
    }
}

struct Reader<'a> {
    modules: &'a mut Vec<Module>,
    at: usize,
    /// Where the files of the module's children are.
    folder: PathBuf,
}

impl Reader<'_> {
    fn own(&mut self) -> &mut Module {
        &mut self.modules[self.at]
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            let (name, attributes) = heading(item);
            if !is_for_tests(attributes) {
                let is_exported = attributes.iter().any(|attribute| attribute.path().is_ident("macro_export"));
                self.own().defined.extend(name.map(ToString::to_string));
                self.own().exported.extend(name.filter(|_| is_exported).map(ToString::to_string));
                self.visit_item(item);
            }
        }
    }

    /// The file of `mod name;`, and the folder of its children.
    fn locate(&self, item: &ItemMod) -> (PathBuf, PathBuf) {
        let given = item.attrs.iter().filter_map(|attribute| attribute.meta.require_name_value().ok());
        if let Some(Expr::Lit(ExprLit { lit: Lit::Str(path), .. })) =
            given.filter(|pair| pair.path.is_ident("path")).map(|pair| &pair.value).next()
        {
            let file = self.modules[self.at].file.with_file_name(path.value());
            return (file.clone(), file.with_file_name(""));
        }
        let folder = self.folder.join(item.ident.to_string());
        (Some(folder.with_extension("rs")).filter(|file| file.exists()).unwrap_or(folder.join("mod.rs")), folder)
    }

    fn import(&mut self, tree: &UseTree, before: &[String]) {
        let with = |last: &syn::Ident| before.iter().cloned().chain([last.to_string()]).collect::<Segments>();
        let path = |last: &syn::Ident| if last == "self" { before.to_vec() } else { with(last) };
        match tree {
            UseTree::Path(step) => self.import(&step.tree, &with(&step.ident)),
            UseTree::Group(group) => group.items.iter().for_each(|tree| self.import(tree, before)),
            UseTree::Glob(_) => self.own().globs.push(before.to_vec()),
            UseTree::Name(last) => self.own().imports.push((path(&last.ident).pop().unwrap(), path(&last.ident))),
            UseTree::Rename(last) => self.own().imports.push((last.rename.to_string(), path(&last.ident))),
        }
    }
}

impl Visit<'_> for Reader<'_> {
    fn visit_item_mod(&mut self, item: &ItemMod) {
        let ((file, folder), at) = (self.locate(item), self.modules.len());
        let (file, items) = match &item.content {
            Some((_, items)) => (self.own().file.clone(), items.clone()),
            None => (file.clone(), parse(&file)),
        };
        self.own().children.push((item.ident.to_string(), at));
        self.modules.push(Module { file, parent: self.at, ..Module::default() });
        Reader { modules: self.modules, at, folder }.items(&items);
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(&item.tree, &[]);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.leading_colon.is_none() {
            self.own().named.insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    /// What a macro is given has no known syntax, so each run of names with `::` between them counts as a path.
    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        paths_among(call.tokens.clone(), &mut self.own().named);
    }
}

fn paths_among(tokens: TokenStream, named: &mut BTreeSet<Segments>) {
    let (mut paths, mut signs) = (Vec::<Segments>::new(), String::new());
    for token in tokens {
        match (&token, paths.last_mut()) {
            (TokenTree::Punct(sign), _) => signs.push(sign.as_char()),
            (TokenTree::Ident(name), Some(path)) if signs == "::" => path.push(name.to_string()),
            // A field or a method.
            (TokenTree::Ident(_), _) if signs == "." => {}
            (TokenTree::Ident(name), _) => paths.push(vec![name.to_string()]),
            (TokenTree::Group(group), _) => paths_among(group.stream(), named),
            (TokenTree::Literal(_), _) => {}
        }
        if !matches!(token, TokenTree::Punct(_)) {
            signs.clear();
        }
    }
    named.extend(paths);
}
