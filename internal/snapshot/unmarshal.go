package snapshot

import (
	"encoding"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
)

// mostNumbers is well above the tags of the largest cache.
const mostNumbers = 1 << 24

var errMalformed = errors.New("it is malformed")

// ErrAbsent is in the error for a stored value whose interface is nil, so that its type is not known.
var ErrAbsent = errors.New("there is none here")

// Unmarshal restores *value. It writes into the slices of the right length and
// the owned pointers that value has already, so that links to them hold.
func Unmarshal[T any](data []byte, value *T) error {
	s, rest, err := cut(data)
	if err != nil || len(rest) > 0 {
		return errMalformed
	}
	if err := (checker{}).check(reflect.TypeFor[T](), true); err != nil {
		return err
	}
	return s.into(reflect.ValueOf(value).Elem())
}

// stored is one value.
type stored struct {
	form byte
	body []byte
}

func cut(data []byte) (s stored, rest []byte, err error) {
	if len(data) == 0 {
		return s, nil, errMalformed
	}
	size, rest, ok := cutNumber(data[1:])
	if !ok || size > uint64(len(rest)) {
		return s, nil, errMalformed
	}
	return stored{data[0], rest[:size]}, rest[size:], nil
}

func cutNumber(data []byte) (number uint64, rest []byte, ok bool) {
	number, n := binary.Uvarint(data)
	return number, data[max(n, 0):], n > 0
}

// parts splits the body of a list or of pairs.
func (s stored) parts() (parts []stored, err error) {
	for rest := s.body; len(rest) > 0 && err == nil; {
		var part stored
		part, rest, err = cut(rest)
		parts = append(parts, part)
	}
	if s.form == formPairs && len(parts)%2 != 0 {
		return nil, errMalformed
	}
	return parts, err
}

func (s stored) into(v reflect.Value) error {
	k := v.Kind()
	sequence := k == reflect.Slice || k == reflect.Array
	switch {
	case s.form == formNil && (k == reflect.Slice || k == reflect.Map || k == reflect.Pointer || k == reflect.Interface):
		v.SetZero()
		return nil
	case k == reflect.Interface || k == reflect.Pointer:
		return s.intoOwned(v)
	case s.form == formNumber && isNumber(k):
		bits, _, _ := cutNumber(s.body)
		return setBits(v, bits)
	case s.form == formBytes && k == reflect.String:
		v.SetString(string(s.body))
		return nil
	case s.form == formBytes && sequence && v.Type().Elem().Kind() == reflect.Uint8:
		err := resize(v, len(s.body))
		copy(v.Bytes(), s.body)
		return err
	case s.form == formNumbers && sequence && isNumber(v.Type().Elem().Kind()):
		return s.intoNumbers(v)
	case s.form == formList && sequence:
		return s.intoList(v)
	case s.form == formPairs && k == reflect.Struct:
		return s.intoStruct(v)
	case s.form == formPairs && k == reflect.Map:
		return s.intoMap(v)
	}
	return fmt.Errorf("it is not a %v", v.Type())
}

func (s stored) intoOwned(v reflect.Value) error {
	switch {
	case v.Kind() == reflect.Interface && v.IsNil():
		return ErrAbsent
	case v.Kind() == reflect.Interface:
		inner := addressable(v.Elem())
		if err := (checker{}).check(inner.Type(), true); err != nil {
			return err
		}
		defer v.Set(inner)
		return s.into(inner)
	case v.IsNil():
		v.Set(reflect.New(v.Type().Elem()))
	}
	if v.Type().Implements(marshaler) && s.form == formBytes {
		return v.Interface().(encoding.BinaryUnmarshaler).UnmarshalBinary(s.body)
	}
	return s.into(v.Elem())
}

func resize(v reflect.Value, length int) error {
	switch {
	case v.Kind() == reflect.Slice && (v.Len() != length || v.IsNil()):
		v.Set(reflect.MakeSlice(v.Type(), length, length))
	case v.Len() != length:
		return fmt.Errorf("it has %d items, not %d", length, v.Len())
	}
	return nil
}

func (s stored) intoNumbers(v reflect.Value) error {
	length, rest, ok := cutNumber(s.body)
	if !ok || length > mostNumbers {
		return errMalformed
	}
	if err := resize(v, int(length)); err != nil {
		return err
	}
	v.Slice(0, v.Len()).Clear()
	for at := uint64(0); len(rest) > 0; at++ {
		var zeros, bits uint64
		zeros, rest, _ = cutNumber(rest)
		bits, rest, ok = cutNumber(rest)
		if !ok || zeros >= length-at {
			return errMalformed
		}
		at += zeros
		if err := setBits(v.Index(int(at)), bits); err != nil {
			return err
		}
	}
	return nil
}

func (s stored) intoList(v reflect.Value) error {
	parts, err := s.parts()
	if err == nil {
		err = resize(v, len(parts))
	}
	for i := 0; i < len(parts) && err == nil; i++ {
		err = parts[i].into(v.Index(i))
	}
	return err
}

func (s stored) intoStruct(v reflect.Value) error {
	parts, err := s.parts()
	if err != nil {
		return err
	}
	fields := fieldsOf(v)
	for pair := range slices.Chunk(parts, 2) {
		name := string(pair[0].body)
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if i < 0 {
			return fmt.Errorf("%v has no place for %.100q", v.Type(), name)
		}
		if fields[i].dropped {
			continue
		}
		if err := pair[1].into(fields[i].value); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// intoMap keeps the entries of a map of pointers that the stored one lacks, as a struct keeps its fields.
func (s stored) intoMap(v reflect.Value) error {
	parts, err := s.parts()
	if err != nil {
		return err
	}
	t := v.Type()
	if v.IsNil() || t.Elem().Kind() != reflect.Pointer {
		v.Set(reflect.MakeMap(t))
	}
	for pair := range slices.Chunk(parts, 2) {
		key, value := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		if err := pair[0].into(key); err != nil {
			return err
		}
		if earlier := v.MapIndex(key); earlier.IsValid() {
			value.Set(earlier)
		}
		if err := pair[1].into(value); err != nil {
			return fmt.Errorf("%v: %w", key, err)
		}
		v.SetMapIndex(key, value)
	}
	return nil
}

func setBits(v reflect.Value, bits uint64) error {
	switch {
	case v.CanUint() && !v.OverflowUint(bits):
		v.SetUint(bits)
	case v.CanInt() && !v.OverflowInt(int64(bits)):
		v.SetInt(int64(bits))
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(bits))
	case v.Kind() == reflect.Bool && bits <= 1:
		v.SetBool(bits == 1)
	default:
		return fmt.Errorf("%d does not fit a %v", bits, v.Type())
	}
	return nil
}
