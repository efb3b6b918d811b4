import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { extract, recordOf, tcpFlow } from '../../testing/index.ts';
import { dissectBody, response } from '../testing/http.ts';

const valuesOf = (name: string, type: string, body: string) =>
  extract([recordOf(tcpFlow(80).server(response(type, body)))], [name], {}, false)[0][0];

describe('JSON', () => {
  it('gives each value its path', () => {
    const { protocol, fields } = dissectBody('application/json', '{"a":[1,{"b":"\\u00e9\\""}], "c":null}\r\n[true]');
    expect(protocol).toBe('HTTP/JSON');
    expect(fields).toMatchObject({
      'json.path_with_value': '/a/[]:1,/a/[]/b:é",/c:null,/[]:true',
      'json.key': 'b,a,c',
    });
  });

  it('passes over a byte-order mark', () => {
    expect(dissectBody('application/json', '\ufeff[7]').fields['json.value.number']).toBe('7');
  });

  it.each(['{"a":1,', '[01]', '['.repeat(2000) + ']'.repeat(2000)])(
    'shows what it cannot read as text (%#)',
    (body) => {
      expect(dissectBody('application/json', body).fields['frame.protocols']).toMatch(/json:data-text-lines$/);
    },
  );

  it('finds every member of any document', () => {
    const property = fc.property(fc.jsonValue({ maxDepth: 3 }), fc.nat(2), (value, indent) => {
      const text = JSON.stringify({ value }, undefined, indent);
      const members = text.replace(/"(\\.|[^"\\])*"/g, '').split(':').length - 1;
      expect(valuesOf('json.key', 'application/json', text)).toMatch(new RegExp(`×${members}$`));
    });
    fc.assert(property, { numRuns: 30 });
  });
});

describe('forms', () => {
  const TYPE = 'application/x-www-form-urlencoded';

  it('stops at a bad escape', () => {
    const { text, fields } = dissectBody(TYPE, 'a=b+c%c3%a9&e=&g=%zz&h=1');
    expect(text).toContain('Form item: "a" = "b cé"');
    expect(fields['urlencoded-form.key']).toBe('a,e,g');
  });

  it('decodes what a browser encodes', () => {
    const property = fc.property(fc.string({ minLength: 1 }), (value) => {
      const body = new URLSearchParams({ key: value }).toString();
      expect(valuesOf('urlencoded-form.value', TYPE, body)).toBe(`urlencoded-form.value=${value}×1`);
    });
    fc.assert(property, { numRuns: 30 });
  });
});

describe('other media', () => {
  it('names the type and the size', () => {
    const { info, text } = dissectBody('Application/PDF; q=1', 'abc');
    expect(info).toBe('HTTP/1.1 200 OK  (application/pdf)');
    expect(text).toContain('Media type: application/pdf; q=1 (3 bytes)');
  });

  it('escapes control characters in lines of text', () => {
    expect(dissectBody('text/html', 'a\x1b\r\nb').text).toContain('(2 lines)\n    a\\033\\r\\n\n    b');
  });
});

describe('XML', () => {
  it('nests tags, with their attributes and text', () => {
    const { protocol, text, fields } = dissectBody(
      'text/xml',
      '<?xml version="1.0"?>\r\n<!DOCTYPE a [<!ELEMENT a (b)>]><!-- c --><a b="é"><c/>x<![CDATA[<]]></a>',
    );
    expect(protocol).toBe('HTTP/XML');
    expect(text).toContain('    <a\n        b="é">\n        <c/>\n        x\n        <![CDATA[<]]>\n        </a>');
    expect(fields).toMatchObject({ 'xml.xmlpi.xml.version': '1.0', 'xml.doctype': 'a', 'xml.comment': '<!-- c -->' });
  });

  it('is found in a body that is served as HTML', () => {
    const { fields } = dissectBody('text/html', '<?xml version="1.0" encoding="UTF-8"?><html/>');
    expect(fields['xml.tag']).toBe('<html/>');
  });

  it('names the parts of a known vocabulary by their path, and no others', () => {
    const { fields } = dissectBody(
      'application/pidf+xml',
      '<presence entity="a"><tuple id="1"><Status><basic>open</basic></Status><x><note>n</note></x></tuple></presence>',
    );
    expect(fields).toMatchObject({
      'presence.entity': 'a',
      'presence.tuple.id': '1',
      'presence.tuple.status.basic': '<basic>,open',
      'xml.tag': '<x>,<note>',
      'xml.cdata': 'n',
    });
  });

  it('reads UTF-16', () => {
    expect(dissectBody('text/xml', Buffer.from('\ufeff<a>é</a>', 'utf16le')).fields['xml.cdata']).toBe('é');
  });

  it('goes on after what is ill-formed', () => {
    const { fields } = dissectBody('text/xml', '</z><b c><d/>');
    expect(fields).toMatchObject({ 'xml.closing_unopened_tag': '', 'xml.unrecognized_text': '', 'xml.tag': '<d/>' });
  });
});

describe('multipart', () => {
  it.each(['\r\n', '\n'])('hands each part to the protocol of its type (%j)', (end) => {
    const lines = [
      'pre',
      '--B',
      'Content-Disposition: form-data;',
      ' name="a b"',
      '',
      'x--B',
      '--B',
      'Content-Type: application/json',
      '',
      '[7]',
      '--B--',
      '',
    ];
    const { fields } = dissectBody('multipart/form-data; Boundary="B"', lines.join(end));
    expect(fields).toMatchObject({
      'mime_multipart.header.content-disposition': 'form-data;name="a b"',
      'data.len': '4',
      'json.value.number': '7',
      'mime_multipart.last_boundary': `${end}--B--${end}`,
    });
  });

  it('needs a boundary', () => {
    expect(dissectBody('multipart/mixed', 'ab').fields).toHaveProperty(['mime_multipart.no_required_parameter']);
  });
});
