//! A program as plain data, for the formats that keep one.

use std::collections::BTreeMap;
use std::sync::Arc;

use smalliron_source::SourceFile;

use crate::{Error, Included, Loader, Program, machine_named};

/// All that it takes to have a program again, on any computer.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "they are what the program's methods of these names give")]
pub struct Parcel {
    pub machine: String,
    pub name: String,
    pub options: Vec<(String, String)>,
    pub binary: Vec<u8>,
    pub source: Option<String>,
    /// Who asked, for which path, and the name and text of what they got.
    pub included: Vec<(String, String, String, String)>,
}

impl Parcel {
    /// Packs a program.
    pub fn of(program: &Program) -> Parcel {
        let packed = |Included { from, path, file }: &Included| {
            (from.clone(), path.clone(), file.name().into(), file.text().into())
        };
        Parcel {
            machine: program.machine().about().name.into(),
            name: program.name().into(),
            options: program.options().iter().map(|(name, it)| (name.into(), it.into())).collect(),
            binary: program.binary().into(),
            source: program.source().map(|source| source.text().into()),
            included: program.included().iter().map(packed).collect(),
        }
    }

    /// The program. Its binary is what counts: the source is used only if it still builds to that.
    pub fn open(self) -> Result<Program, Error> {
        let mut files = BTreeMap::new();
        let included = self.included.into_iter().map(|(from, path, name, text)| {
            let file =
                files.entry(name.clone()).or_insert_with(|| Arc::new(SourceFile::new(name, &text)));
            Included { from, path, file: Arc::clone(file) }
        });
        let loader =
            Loader::new().machine(machine_named(&self.machine)?).including(included.collect());
        let loader =
            self.options.iter().fold(loader, |loader, (name, value)| loader.option(name, value));
        let built = self.source.and_then(|text| loader.source(&self.name, &text).ok());
        match built.filter(|program| program.binary() == self.binary) {
            Some(program) => Ok(program),
            None => loader.binary(&self.name, self.binary),
        }
    }
}
