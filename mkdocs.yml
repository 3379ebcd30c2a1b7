# `python3 tools/dev.py docs` builds the site. tools/manual_site.py takes the navigation from docs/index.md.
site_name: geoslope
site_dir: build/manual
strict: true
hooks: [tools/manual_site.py]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # The site is opened from disk, and asks nothing of the network.
  features: [navigation.footer, content.code.copy]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey, accent: deep orange}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey, accent: deep orange}

extra:
  # Without a file of this name, the offline plugin would load one from the web.
  polyfills: [assets/iframe-worker.js]
extra_css: [assets/manual.css]

markdown_extensions:
  - toc: {permalink: true, toc_depth: 3}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [., io]
          options:
            docstring_style: numpy
            docstring_section_style: list
            # A docstring may leave a type to the signature, and describe several arguments on one line.
            docstring_options: {warn_missing_types: false, warn_unknown_params: false}
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            inherited_members: true
            filters: ["!^_", "!^model_"]
