//! The zip archive that holds a workbook's parts, and the links that say which part is which.

use std::io::{BufReader, Cursor, Read as _};

use quick_xml::events::{BytesStart, Event};
use zip::{ZipArchive, ZipWriter};

use super::{Read, said};

/// A small file can unpack to far more.
const MAX_PART_BYTES: u64 = 1 << 30;

pub struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

pub struct Link {
    pub id: String,
    /// The last word of its type, such as `styles`.
    pub kind: String,
    pub part: String,
}

pub fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = tag.attributes().flatten();
    let found = attributes.find(|found| found.key.local_name().as_ref() == name)?;
    Some(found.value.into_owned())
}

fn folder(part: &str) -> &str {
    &part[..part.rfind('/').map_or(0, |slash| slash + 1)]
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Read<Self> {
        ZipArchive::new(Cursor::new(bytes)).map(Self).map_err(said)
    }

    fn index(&self, part: &str) -> Option<usize> {
        self.0.file_names().position(|name| {
            name.is_ok_and(|name| name.replace('\\', "/").eq_ignore_ascii_case(part))
        })
    }

    /// Empty if there is no such part.
    pub fn bytes(&mut self, part: &str) -> Read<Vec<u8>> {
        let mut bytes = Vec::new();
        if let Some(index) = self.index(part) {
            let file = self.0.by_index(index).map_err(said)?;
            file.take(MAX_PART_BYTES)
                .read_to_end(&mut bytes)
                .map_err(said)?;
        }
        Ok(bytes)
    }

    /// Shows `visit` each tag and text of a part. An empty tag opens and closes like any other.
    pub fn walk(&mut self, part: &str, mut visit: impl FnMut(Event) -> Read<()>) -> Read<()> {
        let Some(index) = self.index(part) else {
            return Ok(());
        };
        let file = self.0.by_index(index).map_err(said)?;
        let mut xml = quick_xml::Reader::from_reader(BufReader::new(file.take(MAX_PART_BYTES)));
        xml.config_mut().expand_empty_elements = true;
        xml.config_mut().check_end_names = false;
        let mut buffer = Vec::new();
        loop {
            match xml.read_event_into(&mut buffer).map_err(said)? {
                Event::Eof => return Ok(()),
                event => visit(event)?,
            }
            buffer.clear();
        }
    }

    /// The links of a part, or of the package if `part` is empty.
    pub fn links(&mut self, part: &str) -> Read<Vec<Link>> {
        let (folder, name) = part.split_at(folder(part).len());
        let mut links = Vec::new();
        self.walk(&format!("{folder}_rels/{name}.rels"), |event| {
            if let Event::Start(tag) = event
                && let [Some(id), Some(kind), Some(target)] =
                    ["Id", "Type", "Target"].map(|name| attribute(&tag, name))
            {
                let from = if target.starts_with('/') { "" } else { folder };
                let mut steps = Vec::new();
                for step in from.split('/').chain(target.split('/')) {
                    match step {
                        "" | "." => {}
                        ".." => drop(steps.pop()),
                        _ => steps.push(step),
                    }
                }
                let kind = kind.rsplit('/').next().unwrap_or_default().to_owned();
                links.push(Link {
                    id,
                    kind,
                    part: steps.join("/"),
                });
            }
            Ok(())
        })?;
        Ok(links)
    }

    /// The part that lists the sheets.
    pub fn workbook(&mut self) -> Read<String> {
        let main = self
            .links("")?
            .into_iter()
            .find(|link| link.kind == "officeDocument");
        Ok(main.map_or("xl/workbook.xml".to_owned(), |link| link.part))
    }

    /// A copy with the formats and the strings under their usual names, if they have others.
    /// calamine looks nowhere else, and without formats 85% is 0.85 and a date is a number.
    pub fn with_usual_names(&mut self) -> Read<Option<Vec<u8>>> {
        let workbook = self.workbook()?;
        let extension = if workbook.ends_with(".bin") {
            "bin"
        } else {
            "xml"
        };
        let mut renamed = Vec::new();
        for link in self.links(&workbook)? {
            let usual = format!("{}{}.{extension}", folder(&workbook), link.kind);
            if matches!(&*link.kind, "styles" | "sharedStrings")
                && self.index(&usual) != self.index(&link.part)
            {
                renamed.extend(self.index(&link.part).map(|index| (index, usual)));
            }
        }
        if renamed.is_empty() {
            return Ok(None);
        }
        let displaced: Vec<_> = renamed
            .iter()
            .filter_map(|(_, usual)| self.index(usual))
            .collect();
        let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
        for index in (0..self.0.len()).filter(|index| !displaced.contains(index)) {
            copy.raw_copy_file(self.0.by_index_raw(index).map_err(said)?)
                .map_err(said)?;
        }
        for (index, usual) in renamed {
            let file = self.0.by_index_raw(index).map_err(said)?;
            copy.raw_copy_file_rename(file, usual).map_err(said)?;
        }
        Ok(Some(copy.finish().map_err(said)?.into_inner()))
    }
}
