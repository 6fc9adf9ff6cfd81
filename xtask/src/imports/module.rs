//! Reads what each module of a crate defines, imports and mentions.
//!
//! It works on tokens, so that it also sees the paths inside macros.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use proc_macro2::{Delimiter, TokenStream, TokenTree};

const DEFINERS: [&str; 7] = ["const", "enum", "fn", "static", "struct", "trait", "type"];

/// The segments of a path.
pub(super) type Names = Vec<String>;

#[derive(Default)]
pub(super) struct Module {
    pub file: PathBuf,
    pub defined: BTreeSet<String>,
    /// The path behind each name that a `use` brings in.
    pub imported: BTreeMap<String, Names>,
    pub globs: Vec<Names>,
    /// Every path that the code names, but for re-exports.
    pub mentions: BTreeSet<Names>,
}

/// Every module of the crate whose root is `path`.
pub(super) fn read_crate(
    path: &Path,
    read: &dyn Fn(&Path) -> Option<String>,
) -> Result<BTreeMap<Names, Module>> {
    let folder = path.parent().unwrap_or(path).to_owned();
    let mut reader = Reader { read, folder, modules: BTreeMap::new() };
    reader.file(Names::new(), &[path.into()])?;
    Ok(reader.modules)
}

struct Reader<'a> {
    read: &'a dyn Fn(&Path) -> Option<String>,
    folder: PathBuf,
    modules: BTreeMap<Names, Module>,
}

impl Reader<'_> {
    fn file(&mut self, place: Names, candidates: &[PathBuf]) -> Result<()> {
        let found = candidates.iter().find_map(|path| Some((path, (self.read)(path)?)));
        let (path, text) = found.with_context(|| format!("{:?} cannot be read", candidates[0]))?;
        let tokens = text.parse().map_err(|cause| anyhow!("{}: {cause}", path.display()))?;
        self.module(place, path, tokens)
    }

    fn module(&mut self, place: Names, file: &Path, tokens: TokenStream) -> Result<()> {
        let mut module = Module { file: file.into(), ..Module::default() };
        let tokens: Vec<_> = tokens.into_iter().collect();
        for item in tokens.split_inclusive(ends_item) {
            let words: Vec<_> = item.iter().map(word).collect();
            if item.iter().any(|token| is_attribute(token, "[cfg(test)]")) {
                continue;
            }
            if let Some(at) = words.iter().position(|word| word == "mod") {
                let inner = [&place[..], &words[at + 1..at + 2]].concat();
                let path = self.folder.join(inner.join("/"));
                match item.last() {
                    Some(TokenTree::Group(body)) => self.module(inner, file, body.stream())?,
                    _ => self.file(inner, &[path.with_extension("rs"), path.join("mod.rs")])?,
                }
                continue;
            }
            let definitions = words.windows(2).filter(|pair| DEFINERS.contains(&&*pair[0]));
            module.defined.extend(definitions.map(|pair| pair[1].clone()));
            module.scan(item, words.iter().any(|word| word == "pub"));
        }
        self.modules.insert(place, module);
        Ok(())
    }
}

impl Module {
    fn scan(&mut self, tokens: &[TokenTree], is_public: bool) {
        let mut at = 0;
        while let Some(token) = tokens.get(at) {
            let before = at.checked_sub(1).map(|before| word(&tokens[before])).unwrap_or_default();
            at += match token {
                TokenTree::Group(group) => {
                    self.scan(&Vec::from_iter(group.stream()), false);
                    1
                }
                TokenTree::Ident(name)
                    if name == "use"
                        && tokens.get(at + 1).is_some_and(|next| word(next) != "<") =>
                {
                    let tree = tokens[at + 1..].split(|token| word(token) == ";").next();
                    self.import(&[], tree.unwrap_or_default(), is_public);
                    1 + tree.map_or(0, <[_]>::len)
                }
                TokenTree::Ident(_) if before != "." && before != "fn" => {
                    self.mention(&tokens[at..])
                }
                _ => 1,
            };
        }
    }

    /// Notes the path that `tokens` begin with, and gives how many it took.
    fn mention(&mut self, tokens: &[TokenTree]) -> usize {
        let (mut path, mut length) = (vec![word(&tokens[0])], 1);
        while let [first, second, TokenTree::Ident(name), ..] = &tokens[length..]
            && word(first) + &word(second) == "::"
        {
            path.push(name.to_string());
            length += 3;
        }
        let is_call = matches!(tokens.get(length), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
        // A lone name in small letters is a variable, unless it is called.
        if path.len() > 1 || is_call || path[0].starts_with(char::is_uppercase) {
            self.mentions.insert(path);
        }
        length
    }

    fn import(&mut self, prefix: &[String], tree: &[TokenTree], is_public: bool) {
        let mut halves = tree.split(|token| word(token) == "as");
        let (names, alias) = (halves.next().unwrap_or_default(), halves.next());
        let own = names.iter().filter(|token| matches!(token, TokenTree::Ident(_))).map(word);
        let mut path: Names = prefix.iter().cloned().chain(own).collect();
        path.pop_if(|last| last == "self");
        match (names.last(), path.last()) {
            (Some(TokenTree::Group(group)), _) => {
                for branch in Vec::from_iter(group.stream()).split(|token| word(token) == ",") {
                    self.import(&path, branch, is_public);
                }
            }
            (Some(TokenTree::Punct(_)), Some(_)) => self.globs.push(path),
            (Some(_), Some(last)) => {
                let name = alias.and_then(<[_]>::first).map_or(last.clone(), word);
                self.mentions.extend((!is_public).then(|| path.clone()));
                self.imported.insert(name, path);
            }
            _ => {}
        }
    }
}

/// The text of a name or a punctuation mark.
fn word(token: &TokenTree) -> String {
    match token {
        TokenTree::Ident(_) | TokenTree::Punct(_) => token.to_string(),
        _ => String::new(),
    }
}

fn ends_item(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
        || word(token) == ";"
}

fn is_attribute(token: &TokenTree, text: &str) -> bool {
    matches!(token, TokenTree::Group(group)
        if group.delimiter() == Delimiter::Bracket && group.to_string().replace(' ', "") == text)
}
