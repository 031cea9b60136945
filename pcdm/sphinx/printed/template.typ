// How the PDF looks. Each pcdm- function stands for the style sheet's class of the same name.
#let blue = rgb("#0072b2")
#let navy = rgb("#1f3864")
#let grey = luma(90)

#let reference(body, title, subtitle, ..about) = {
  set document(title: title)
  set page(paper: "a4", margin: 2cm)
  set text(size: 10pt, lang: "en", region: "gb")
  set par(spacing: 0.95em)
  show link: set text(fill: blue.darken(20%))
  show heading: set text(fill: navy)
  show heading: set block(above: 1.5em, below: 0.7em)
  show heading.where(level: 1): it => pagebreak(weak: true) + text(15pt, it)
  show outline.entry.where(level: 1): set block(above: 1em)
  show outline.entry.where(level: 1): strong
  v(6cm)
  text(28pt, weight: "bold", fill: navy, title)
  line(length: 100%, stroke: blue)
  par(text(14pt, fill: grey, subtitle))
  v(1cm)
  for words in about.pos() { par(text(11pt, words)) }
  set page(numbering: "1")
  outline(title: "Contents", depth: 2)
  body
}

#let pcdm-card(body) = block(width: 100%, above: 1.3em, below: 1em, body)
#let pcdm-name(body) = block(sticky: true, text(10.5pt, body))
#let pcdm-lead(body) = block(sticky: true, body)
#let pcdm-caption(body) = block(sticky: true, above: 1.2em, text(9pt, body))
#let pcdm-legal-text(body) = block(width: 100%, inset: 8pt, fill: luma(243), text(9pt, body))
#let pcdm-sentence(body) = block(breakable: false, above: 1em, body)
#let pcdm-struck(body) = strike(stroke: 0.6pt + rgb("#d55e00"), text(fill: grey, body))
#let pcdm-departure(body) = block(
  width: 100%, inset: 7pt, above: 1em, stroke: (left: 2pt + rgb("#d55e00")), fill: rgb("#fcf1e9"),
  breakable: false, text(9pt, body),
)
#let pcdm-before(body) = block(width: 100%, inset: 7pt, fill: luma(243), body)
#let pcdm-aside(body) = text(8.5pt, fill: grey, body)
#let pcdm-proved(body) = text(weight: "bold", fill: rgb("#00704f"), body)
#let pcdm-refuted(body) = text(weight: "bold", fill: rgb("#b34700"), body)
#let pcdm-key(..items) = block(text(8.5pt, items.pos().map(box).join(h(1.4em))))

// A line that is still too wide, as one with a very long label may be, is shrunk to fit.
#let fitted(math) = layout(room => {
  let math = box(text(top-edge: "bounds", bottom-edge: "bounds", math))
  let width = measure(math).width
  if width > room.width { scale(room.width / width * 100%, reflow: true, box(width: width, math)) } else { math }
})
#let case(lines, condition, number) = block(breakable: false, above: 0.9em, below: 0.9em, grid(
  columns: (1em, 1fr, 3em), align: (left, left, right + horizon),
  [],
  stack(spacing: 0.6em, ..lines.map(fitted), ..if condition != "" { (pad(left: 2em, pcdm-aside(condition)),) }),
  if number != "" [(#number)],
))
#let picture(path, caption) = figure(caption: text(9pt, caption), context {
  let natural = measure(image(path))
  image(path, width: natural.width * calc.min(15cm / natural.width, 14cm / natural.height))
})
#let ruled(columns, sides, head, cells) = block(breakable: cells.len() > 16 * sides.len(), text(8.5pt, table(
  columns: columns, align: sides, inset: (x: 4pt, y: 3.2pt), stroke: (x: none, y: 0.4pt + luma(200)),
  table.header(..head.map(strong)), ..cells.map(cell => table.cell(breakable: false, cell)),
)))
#let listing(sides, head, ..cells) = ruled(sides.len(), sides, head, cells.pos())
#let symbols(sides, head, ..cells) = ruled((14%, 1fr, 12%, 13%), sides, head, cells.pos())
