// How the PDF looks. Each pcdm- function stands for the style sheet's class of the same name.
#let blue = rgb("#0072b2")
#let grey = luma(90)

#let reference(title, subtitle, body) = {
  set document(title: title)
  set page(paper: "a4", margin: 2cm, numbering: "1 of 1")
  set text(size: 10pt, lang: "en", region: "gb")
  set par(spacing: 0.75em)
  show link: set text(fill: blue.darken(20%))
  show heading: set block(above: 1.3em, below: 0.7em)
  text(20pt, weight: "bold", title)
  parbreak()
  text(12pt, fill: grey, subtitle)
  v(1em)
  outline(depth: 2)
  pagebreak()
  body
}

#let pcdm-card(body) = block(
  width: 100%, inset: (left: 9pt, y: 3pt), above: 1.2em, stroke: (left: 2pt + blue),
  breakable: false, body,
)
#let pcdm-legal-text(body) = block(width: 100%, inset: 8pt, fill: luma(243), text(9pt, body))
#let pcdm-sentence(body) = block(breakable: false, above: 1em, body)
#let pcdm-struck(body) = strike(stroke: 0.6pt + rgb("#d55e00"), text(fill: grey, body))
#let pcdm-departure(body) = block(
  width: 100%, inset: 7pt, stroke: (left: 2pt + rgb("#d55e00")), fill: rgb("#fcf1e9"), body,
)
#let pcdm-before(body) = block(width: 100%, inset: 7pt, fill: luma(243), body)
#let pcdm-name(body) = text(11pt, body)
#let pcdm-aside(body) = text(8.5pt, fill: grey, body)
#let pcdm-condition(body) = [#h(1.5em)#box(pcdm-aside(body))]
#let pcdm-case(body) = block(inset: (left: 1em), above: 1em, below: 1em, body)
#let pcdm-proved(body) = text(weight: "bold", fill: rgb("#00704f"), body)
#let pcdm-refuted(body) = text(weight: "bold", fill: rgb("#b34700"), body)
#let pcdm-key(..items) = block(text(8.5pt, items.pos().map(box).join(h(1.4em))))
#let pcdm-claims(..items) = block(text(9pt, items.pos().join()))

#let displayed(math) = {
  set text(top-edge: "bounds", bottom-edge: "bounds")
  math
}
#let session(..lines) = block(
  width: 100%, inset: 7pt, fill: luma(243), breakable: false, above: 1em, below: 1em,
  for line in lines.pos() {
    let weight = if line.starts-with("$ ") { "bold" } else { "regular" }
    par(hanging-indent: 1.5em, spacing: 0.65em, text(8pt, font: "DejaVu Sans Mono", weight: weight, line))
  },
)
#let picture(path) = align(center, image(path, width: 85%))
#let listing(sides, head, ..cells) = text(8.5pt, table(
  columns: sides.len(), align: sides, inset: 4pt, stroke: (x: none, y: 0.4pt + luma(200)),
  table.header(..head.map(strong)), ..cells,
))
