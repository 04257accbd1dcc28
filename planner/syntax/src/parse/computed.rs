//! Computed constructors, and the other forms that are a word and then braces.

use super::*;
use crate::error::GRAMMAR;

impl Parser<'_> {
    pub(super) fn sees_braced_form(&mut self) -> bool {
        let word = self.word();
        let named = matches!(word, "element" | "attribute" | "processing-instruction" | "namespace" | "validate");
        let unnamed =
            matches!(word, "document" | "text" | "comment" | "ordered" | "unordered" | "map" | "array" | "try");
        (named || unnamed)
            && self.dialect != Dialect::XPath1
            && self.peek(|parser| {
                parser.eat(word);
                parser.sees(&["{"]) || (named && parser.name("a name").is_ok() && parser.sees(&["{"]))
            })
    }

    pub(super) fn braced_form(&mut self) -> Result<ExprKind> {
        let span = self.next_span();
        let word = self.plain_name("a constructor")?;
        let constructor = match word {
            "ordered" | "unordered" => return self.enclosed().map(|expr| expr.kind),
            "map" | "array" => return Err(SyntaxError::unsupported(GRAMMAR, span, "maps and arrays")),
            "try" => return Err(SyntaxError::unsupported(GRAMMAR, span, "`try` and `catch`")),
            "validate" => return Err(SyntaxError::unsupported("XQST0075", span, "schemas")),
            "document" => self.enclosed().map(Constructor::Document),
            "text" => self.enclosed().map(Constructor::Text),
            "comment" => self.enclosed().map(Constructor::Comment),
            _ => self.named_constructor(word),
        };
        Ok(ExprKind::Construct(Box::new(constructor?)))
    }

    fn named_constructor(&mut self, word: &str) -> Result<Constructor> {
        let name = self.constructed_name(word)?;
        let value = self.enclosed()?;
        Ok(match word {
            "element" => Constructor::Element { name, declared: Vec::new(), content: vec![value] },
            "attribute" => Constructor::Attribute { name, value: vec![value] },
            "namespace" => Constructor::Namespace { prefix: name, uri: value },
            _ => Constructor::ProcessingInstruction { target: name, value },
        })
    }

    fn constructed_name(&mut self, word: &str) -> Result<ConstructedName> {
        if self.sees(&["{", "}"]) && word != "namespace" {
            self.eat("{");
            return Err(self.expected("an expression for the name"));
        }
        if self.sees(&["{"]) {
            return Ok(ConstructedName::Computed(self.enclosed()?, self.scope.all_namespaces()));
        }
        let name = self.name("a name")?;
        Ok(ConstructedName::Fixed(match word {
            "element" => self.resolve_element(&name),
            _ if word == "attribute" || name.is_bare() => self.resolve(&name, ""),
            _ => return Err(SyntaxError::grammar(name.span, "this name cannot have a prefix")),
        }))
    }
}
