//! `help`, and the list of demos.

use super::style::{Style, columns, pad, wrap};
use super::text::TextWriter;
use crate::session::{COMMANDS, Entry, TOPICS, entry};

impl TextWriter<'_, '_> {
    pub fn help(&mut self, topic: Option<&str>) {
        if let Some(entry) = topic.and_then(entry) {
            return self.command_help(entry);
        }
        if let Some((_, forms)) = TOPICS.iter().find(|known| Some(known.0) == topic) {
            return self.table(forms);
        }
        self.line("stgsh rewrites terms that are far too large to write down.");
        self.line("");
        for group in COMMANDS.chunk_by(|a, b| a.group == b.group) {
            let names: Vec<_> = group.iter().map(|entry| entry.name).collect();
            self.prose(group[0].group, &names.join("  "));
        }
        self.prose("Topics", &TOPICS.iter().map(|topic| topic.0).collect::<Vec<_>>().join("  "));
        self.line("");
        self.table(&[
            ("help step", "Explain a command or a topic, with an example."),
            ("demo tour", "Take a first tour."),
            ("Tab", "Complete a command, a name, a rule or a file."),
            ("Ctrl-C", "Stop a command. Nothing is lost."),
        ]);
    }

    fn command_help(&mut self, entry: &Entry) {
        for line in wrap(entry.usage, self.look.width) {
            self.line(self.look.paint(Style::Strong, line));
        }
        wrap(entry.about, self.look.width.min(100) - 3)
            .iter()
            .for_each(|line| self.line(format!("   {line}")));
        self.line(self.faint("Example:"));
        entry.example.lines().for_each(|line| self.line(format!("   {line}")));
    }

    pub fn demos(&mut self, demos: &[(&str, &str)]) {
        self.table(demos);
        self.line(self.faint("`demo NAME` plays one."));
    }

    fn table(&mut self, rows: &[(&str, &str)]) {
        let widest = rows.iter().map(|row| columns(row.0)).max().unwrap_or(0) + 2;
        for &(mut key, text) in rows {
            for line in wrap(text, self.look.width.saturating_sub(widest + 3)) {
                let key = self.look.paint(Style::Name, pad(std::mem::take(&mut key), widest));
                self.line(format!("   {key}{line}"));
            }
        }
    }
}
