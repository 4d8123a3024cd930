//! Putting together what all the nodes have.

use crate::{Answer, Error, Node, ProcessRow, Question};

/// What the nodes have answered.
#[derive(Clone, Debug, Default)]
pub struct Survey<T> {
    /// Their answers together.
    pub found: T,
    /// The members that gave none. They have probably died, and will soon lose their leases.
    pub silent: Vec<String>,
}

/// The first processes, by rising id.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    /// Those.
    pub rows: Vec<ProcessRow>,
    /// How many more there are.
    pub unlisted: usize,
}

impl Node {
    /// Lists up to `most` processes on all the nodes: the living, or the last few that have ended too.
    pub fn list_processes(&self, with_ended: bool, most: usize) -> Result<Survey<Listing>, Error> {
        let Survey { found: first_pages, mut silent } =
            self.ask_all(Question::Processes { after: 0, with_ended })?;
        let mut listing = Listing::default();
        for first_page in first_pages {
            let mut page = Some(first_page);
            while let Some(Answer::Rows(rows, more)) = page.take() {
                listing.rows.extend(rows);
                match listing.rows.last().filter(|_| more > 0 && listing.rows.len() < most) {
                    Some(last) => {
                        let question = Question::Processes { after: last.id, with_ended };
                        page = self.ask_node_of(last.id, question).ok();
                        silent.extend(page.is_none().then(|| last.node.clone()));
                    }
                    None => listing.unlisted += more,
                }
            }
        }
        listing.unlisted += listing.rows.len().saturating_sub(most);
        listing.rows.truncate(most);
        Ok(Survey { found: listing, silent })
    }

    /// The logs of all the processes of an application, one after another.
    pub fn application_log(&self, name: &str) -> Result<Survey<Vec<u8>>, Error> {
        if !self.applications()?.iter().any(|replica| replica.name == name) {
            return Err(Error::NoApplication(name.into()));
        }
        let Survey { found, silent } = self.ask_all(Question::ApplicationLog(name.into()))?;
        let mut log = Vec::new();
        for answer in found {
            if let Answer::Text(text) = answer {
                log.extend(log.last().filter(|&&last| last != b'\n').map(|_| b'\n'));
                log.extend(text);
            }
        }
        Ok(Survey { found: log, silent })
    }

    /// The answers come by rising number of node.
    fn ask_all(&self, question: Question) -> Result<Survey<Vec<Answer>>, Error> {
        let mut members = self.members()?;
        members.sort_by_key(|member| member.number);
        let numbers: Vec<_> = members.iter().map(|member| member.number).collect();
        let mut survey = Survey::<Vec<_>>::default();
        for (member, answer) in members.into_iter().zip(self.keeper().ask(&numbers, question)?) {
            match answer {
                Some(answer) => survey.found.push(answer),
                None => survey.silent.push(member.name),
            }
        }
        Ok(survey)
    }
}
